(** A typeable term has a strongly normalising projection, by Tait's method of reducibility.

    A type denotes a set of strongly normalising plain terms, and ⊤ the set of them all. So a function of type
    ⊤ → σ may count on an argument that terminates, which is what the printed (→E) fails to see to. *)

From Rclc Require Export Proofs.Admissible.

(** * The meaning of types *)

Fixpoint reducible (σ : strict) (t : plain) : Prop :=
  match σ with
  | Atom _ => SN beta t
  | α ⟶ σ => ∀ u, fold_right (λ τ, and (reducible τ u)) (SN beta u) α → reducible σ (Apply t u)
  end.

Definition inhabits (α : type) (t : plain) : Prop := fold_right (λ τ, and (reducible τ t)) (SN beta t) α.

Lemma inhabits_SN α t : inhabits α t → SN beta t.
Proof. induction α; simpl; tauto. Qed.

Lemma inhabits_meet α β t : inhabits (α ∩ β) t ↔ inhabits α t ∧ inhabits β t.
Proof. pose proof (inhabits_SN β t). induction α; simpl; tauto. Qed.

Lemma SN_index i : SN beta (Index i).
Proof. constructor. inversion 1. Qed.

Lemma reducible_bounds σ :
  (∀ t, reducible σ t → SN beta t) ∧ (∀ t, neutral t → SN beta t → reducible σ t).
Proof.
  induction σ as [p|α σ IHα [upper lower]] using strict_induction; simpl; split; auto.
  - intros t H. apply (SN_preimage (λ t, Apply t (Index 0))); [now constructor|].
    apply upper, H. clear H. induction IHα as [|τ α [_ ?]]; simpl; auto using SN_index.
    split; auto. apply H; [exact I | apply SN_index].
  - intros t ? ? u ?%inhabits_SN. auto using SN_neutral.
Qed.

Lemma inhabits_strict σ t : inhabits [σ] t ↔ reducible σ t.
Proof. simpl. pose proof (proj1 (reducible_bounds σ) t). tauto. Qed.

Lemma inhabits_index α i : inhabits α (Index i).
Proof. induction α; simpl; [|split; auto; apply reducible_bounds]; simpl; auto using SN_index. Qed.

Lemma reducible_expansion σ t u : SN beta u →
  ∀ stack, reducible σ (applied (instantiate t u) stack) → reducible σ (applied (Apply (Lam t) u) stack).
Proof.
  intros Hu. induction σ as [p|α σ IH]; simpl; intros stack H.
  - now apply SN_expansion.
  - intros v Hv. apply (IH (v :: stack)), H, Hv.
Qed.

Lemma inhabits_equal r α β : equal r α β → ∀ t, inhabits α t ↔ inhabits β t.
Proof.
  induction 1 as [| |? ? ? ? _ IH1 _ IH2|? ? ? ? _ IH1 _ IH2| |? ? _ IH|? ? ? _ IH1 _ IH2]; intros t;
    rewrite ?inhabits_meet, ?IH, ?IH1, ?IH2; try tauto.
  rewrite !inhabits_strict. setoid_rewrite inhabits_strict in IH2.
  split; intros H u Hu; apply IH2, H, IH1, Hu.
Qed.

(** * The meaning of bases *)

Definition satisfies (ρ : var → plain) (Γ : basis) : Prop := ∀ x α, Γ x = Some α → inhabits α (ρ x).

Lemma satisfies_update ρ Γ x α t : satisfies ρ Γ → inhabits α t → satisfies (update ρ x t) (Γ ,, x ∶ α).
Proof. intros H Ht y β E. unfold declare in E. compare_variables; auto. Qed.

Lemma satisfies_declare ρ Γ x α : x ∉ Γ → satisfies ρ (Γ ,, x ∶ α) → satisfies ρ Γ ∧ inhabits α (ρ x).
Proof. intros new H. split; [intros y β E|]; apply H; unfold declare; compare_variables. Qed.

Lemma satisfies_join ρ Γ Δ : disjoint Γ Δ → satisfies ρ (Γ ⊎ Δ) → satisfies ρ Γ ∧ satisfies ρ Δ.
Proof.
  intros D H. split; intros x α E; apply H; unfold join.
  - now rewrite E.
  - destruct (D x) as [-> |]; congruence.
Qed.

Lemma satisfies_meet ρ Γ Δ : same_domain Γ Δ → satisfies ρ (Γ ⊓ Δ) → satisfies ρ Γ ∧ satisfies ρ Δ.
Proof.
  intros D H. split; intros x α E; specialize (D x); specialize (H x); unfold meet in H;
    destruct (Γ x), (Δ x); try (intuition discriminate);
    specialize (H _ eq_refl); apply inhabits_meet in H; injection E as <-; tauto.
Qed.

Lemma satisfies_equal r ρ Γ Δ : equal_bases r Γ Δ → satisfies ρ Δ → satisfies ρ Γ.
Proof.
  intros D H x α E. specialize (D x). rewrite E in D. destruct (Δ x) eqn:?; [|contradiction].
  apply (inhabits_equal _ _ _ D). auto.
Qed.

(** * The theorem *)

Lemma adequacy r : r ≠ Published →
  ∀ Γ M σ, typed r Γ M σ → ∀ ρ, satisfies ρ Γ → reducible σ (project ρ M).
Proof.
  intros repaired.
  pose (P Δ N α := ∀ ρ, satisfies ρ Δ → inhabits α (project ρ N)).
  apply (typed_minimal r (λ Γ M σ, ∀ ρ, satisfies ρ Γ → reducible σ (project ρ M)) P P); unfold P; cbn [project].
  - (* Ax *) intros x σ ρ [_ H]%satisfies_declare; auto. apply H.
  - (* →I *) intros Γ x α M σ _ _ IH ρ H u Hu.
    apply (reducible_expansion σ _ u (inhabits_SN α u Hu) []). simpl.
    rewrite instantiate_project. auto using satisfies_update.
  - (* Cont *) intros Γ x y z α β M σ _ _ new _ _ IH ρ [H []%inhabits_meet]%satisfies_declare;
      auto using satisfies_update.
  - (* Thin *) intros Γ x α M σ new _ _ IH ρ []%satisfies_declare; auto.
  - (* →E *) intros Γ Δ M N α σ D _ IHM _ IHN ρ []%satisfies_join; auto. apply IHM, IHN; auto.
  - (* Subst *) intros Γ Δ x M N α σ _ D _ IHM _ IHN ρ []%satisfies_join; auto using satisfies_update.
  - (* Laws *) intros Γ Δ M σ τ D E _ IH ρ H.
    apply inhabits_strict, (inhabits_equal _ _ _ E), inhabits_strict. eauto using satisfies_equal.
  - (* n > 0 *) auto.
  - (* n = 0 *) intros Δ N τ _ IH ρ H. apply (reducible_bounds τ), IH. now destruct r.
  - intros Δ N τ _ IH ρ H. apply inhabits_strict. auto.
  - intros Δ Δ' N τ α D _ IH _ IH' ρ []%satisfies_meet; auto. split; [apply IH | apply IH']; auto.
Qed.

Theorem typeable_projection r M : r ≠ Published → typeable r M → SN beta (projection M).
Proof.
  intros repaired (Γ & σ & H). apply (reducible_bounds σ), (adequacy r repaired Γ); auto.
  intros x α _. apply inhabits_index.
Qed.
