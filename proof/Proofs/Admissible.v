(** What follows from the typing rules: only well-formed terms have types, [Uniform] includes [Sound], and (Def)
    and (Num) type nothing new. *)

From Rclc Require Export Spec.Typing Spec.Program Proofs.Projection.

Scheme typed_minimal := Minimality for typed Sort Prop
  with argument_minimal := Minimality for argument Sort Prop
  with each_minimal := Minimality for each Sort Prop.

Lemma strict_induction (P : strict → Prop) :
  (∀ p, P (Atom p)) → (∀ α σ, Forall P α → P σ → P (α ⟶ σ)) → ∀ σ, P σ.
Proof.
  intros atom arrow. fix IH 1. intros [p|α σ]; [apply atom | apply arrow; [|apply IH]].
  induction α; constructor; [apply IH | assumption].
Qed.

Local Hint Resolve equal_refl : core.

(** Bases are functions, and this stands in for their extensionality. *)
Lemma typed_pointwise r Γ Δ M σ : typed r Γ M σ → (∀ x, Γ x = Δ x) → typed r Δ M σ.
Proof. intros H E. apply (Laws r Γ Δ M σ σ); auto. intros x. rewrite E. now destruct (Δ x). Qed.

(** * A typed term is well formed, and its basis declares just its free variables *)

Definition declares_free (Γ : basis) (M : term) : Prop := ∀ x, In x (free M) ↔ Γ x ≠ None.

Theorem typed_well_formed r Γ M σ : typed r Γ M σ → well_formed M ∧ declares_free Γ M.
Proof.
  pose (P Γ M := well_formed M ∧ declares_free Γ M).
  apply (typed_minimal r (λ Γ M _, P Γ M) (λ Γ M _, P Γ M) (λ Γ M _, P Γ M)); clear; unfold P, declares_free;
    intros; repeat match goal with H : _ ∧ _ |- _ => destruct H end; simpl;
    repeat match goal with |- _ ∧ _ => split end; auto;
    try match goal with |- ∀ _ : var, _ => intros v end; rewrite ?in_app_iff, ?in_without;
    repeat match goal with
    | H : ∀ x, In x (free ?M) ↔ _ |- context [free ?M] => rewrite !H; clear H
    | H : disjoint _ _ |- _ => specialize (H v)
    | H : same_domain _ _ |- _ => specialize (H v)
    | H : equal_bases _ _ _ |- _ => specialize (H v)
    end.
  all: try match goal with |- context [top] => destruct r end.
  all: unfold declare, join, meet, top, empty; compare_variables; subst;
    repeat match goal with |- context [?Γ ?v] => is_var Γ; destruct (Γ v) eqn:? end;
    try match goal with _ : match ?declared with _ => _ end |- _ => destruct declared end;
    simpl; try solve [intuition congruence].
Qed.

(** * Every derivation under [Sound] is one under [Uniform] *)

Lemma equal_uniform r α β : equal r α β → equal Uniform α β.
Proof. induction 1; eauto using equal. Qed.

Theorem sound_uniform Γ M σ : typed Sound Γ M σ → typed Uniform Γ M σ.
Proof.
  apply (typed_minimal Sound (typed Uniform) (argument Uniform) (each Uniform)); clear; intros;
    try (econstructor; solve [eauto]).
  - eapply Laws; [|eapply equal_uniform|]; eauto.
    intros x. specialize (H x). destruct (Γ x), (Δ x); eauto using equal_uniform.
  - eapply (Unused Uniform); eauto.
Qed.

(** * (Def): types may be substituted for atoms *)

Section Instance.
  Variables (r : rules) (θ : positive → strict).

  Fixpoint instance (σ : strict) : strict :=
    match σ with Atom p => θ p | α ⟶ σ => map instance α ⟶ instance σ end.

  Lemma equal_instance α β : equal r α β → equal r (map instance α) (map instance β).
  Proof. induction 1; rewrite ?map_app; simpl; eauto using equal. Qed.

  (** [Γ'] is [Γ] after the substitution. *)
  Let image (Γ Γ' : basis) := ∀ x, Γ' x = option_map (map instance) (Γ x).
  Let mapped (Γ : basis) : basis := λ x, option_map (map instance) (Γ x).

  Local Ltac by_cases :=
    let v := fresh "v" in
    intros v; unfold mapped, declare, join, meet, top, empty; compare_variables; simpl;
    repeat match goal with
    | H : disjoint _ _ |- _ => specialize (H v)
    | H : same_domain _ _ |- _ => specialize (H v)
    | |- context [?Γ v] => is_var Γ; destruct (Γ v)
    end; simpl; rewrite ?map_app; intuition congruence.

  Lemma typed_instance Γ M σ : typed r Γ M σ → typed r (mapped Γ) M (instance σ).
  Proof.
    assert (new : ∀ (Γ : basis) x, x ∉ Γ → x ∉ (mapped Γ)) by (unfold mapped; now intros ? ? ->).
    apply (typed_minimal r (λ Γ M σ, typed r (mapped Γ) M (instance σ))
      (λ Δ N α, ∃ Δ', argument r Δ' N (map instance α) ∧ image Δ Δ')
      (λ Δ N α, ∃ Δ', each r Δ' N (map instance α) ∧ image Δ Δ')); clear Γ M σ; unfold image.
    - intros x σ. eapply typed_pointwise; [apply Ax | by_cases].
    - intros Γ x α M σ ? _ IH. apply ArrowI; auto. eapply typed_pointwise; [apply IH | by_cases].
    - intros Γ x y z α β M σ ? ? ? ? _ IH.
      eapply typed_pointwise; [apply (Cont r (mapped Γ) x y z (map instance α) (map instance β)); auto | by_cases].
      eapply typed_pointwise; [apply IH | by_cases].
    - intros Γ x α M σ ? any _ IH.
      eapply typed_pointwise; [apply (Thin r (mapped Γ) x (map instance α)); auto | by_cases].
      destruct any as [-> |]; auto.
    - intros Γ Δ M N α σ ? _ IH _ (Δ' & ? & E).
      eapply typed_pointwise; [eapply (ArrowE r (mapped Γ) Δ'); eauto | ];
        intros v; unfold join; rewrite E; revert v; by_cases.
    - intros Γ Δ x M N α σ ? ? _ IH _ (Δ' & ? & E).
      eapply typed_pointwise; [eapply (Subst r (mapped Γ) Δ'); eauto | ].
      2: eapply typed_pointwise; [apply IH | by_cases].
      all: intros v; unfold join; rewrite E; revert v; by_cases.
    - intros Γ Δ M σ τ E ?%equal_instance _ IH. eapply Laws; eauto.
      intros x. specialize (E x). unfold mapped. destruct (Γ x), (Δ x); simpl; auto using equal_instance.
    - intros Δ N α _ (Δ' & ? & ?). eauto using Used.
    - intros Δ N τ _ IH. eexists. split; [eapply Unused, IH | destruct r; by_cases].
    - intros Δ N τ _ IH. eexists. split; [apply Last, IH | reflexivity].
    - intros Δ Δ1 N τ α ? _ IH _ (Δ' & ? & E). exists (mapped Δ ⊓ Δ'). split; [apply Next; auto | ];
        intros v; unfold meet; rewrite E; revert v; by_cases.
  Qed.

  Theorem Def_admissible M σ : typed r ∅ M σ → typed r ∅ M (instance σ).
  Proof. apply typed_instance. Qed.
End Instance.

(** * (Num): all numerals share their types *)

Theorem Num_admissible n σ : typed Uniform ∅ (church n) ([[σ] ⟶ σ] ⟶ [σ] ⟶ σ).
Proof.
  pose (φ := [[σ] ⟶ σ]). fold φ.
  assert (call : ∀ g Δ N, g ∉ Δ → typed Uniform Δ N σ → typed Uniform (Δ ,, g ∶ φ) (App (Var g) N) σ).
  { intros g Δ N new H. eapply typed_pointwise; [eapply ArrowE; [|apply Ax | apply Used, Last, H] | ];
      intros v; unfold join, declare, empty; compare_variables; subst; auto. }
  destruct n as [|n]; apply ArrowI; auto.
  - apply Thin, ArrowI, Ax; auto.
  - apply ArrowI; auto.
    apply (typed_pointwise _ (∅ ,, 3 ∶ [σ] ,, 1 ∶ φ)); [|intros v; unfold declare; compare_variables].
    induction n as [|n IH]; [apply call, Ax; reflexivity|].
    apply (Laws _ (∅ ,, 3 ∶ [σ] ,, 1 ∶ φ ∩ φ) _ _ σ); auto.
    + intros v. unfold declare, empty. compare_variables; auto using idempotent.
    + apply Cont; try easy. eapply typed_pointwise; [apply (call 2%positive), IH; reflexivity|].
      intros v. unfold declare. compare_variables.
Qed.
