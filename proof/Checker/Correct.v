(** What the checker accepts has a derivation by the rules of Spec/Typing.v. *)

From Coq Require Import Bool Permutation.
From Rclc Require Export Checker.Check Proofs.Admissible.

Local Hint Resolve equal_refl : core.

(** Takes apart the hypotheses which say that a step of the checker succeeded. *)
Local Ltac succeeded :=
  repeat match goal with
  | H : Some _ = Some _ |- _ => injection H as H; subst
  | H : _ && _ = true |- _ => apply andb_prop in H as []
  | H : negb _ = true |- _ => apply negb_true_iff in H
  | H : (_ =? _)%positive = true |- _ => apply Pos.eqb_eq in H; subst
  | H : match ?a with _ => _ end = Some _ |- _ => destruct a eqn:?; try discriminate H; subst
  | H : match ?a with _ => _ end = true |- _ => destruct a eqn:?; try discriminate H; subst
  end.

Lemma traverse_correct {A B} (f : A → option B) items :
  ∀ results, traverse f items = Some results → Forall2 (λ a b, f a = Some b) items results.
Proof. induction items; simpl; intros; succeeded; auto. Qed.

(** * The table *)

Definition interpret (D : index → strict) (i : index) (s : shape) : strict :=
  match s with atom => Atom i | arrow α σ => map D α ⟶ D σ end.

(** [D] writes out the types of [T]. It exists, but is never computed. *)
Definition models (D : index → strict) (T : table) : Prop :=
  ∀ i s, PositiveMap.find i T = Some s →
  D i = interpret D i s ∧ ∀ j, In j (parts_of s) → PositiveMap.mem j T = true.

Lemma tabulate_correct entries : ∀ D T T', models D T → tabulate T entries = Some T' → ∃ D', models D' T'.
Proof.
  induction entries as [|[i s] entries IH]; simpl; intros D T T' old H; succeeded; eauto.
  revert H. apply (IH (update D i (interpret D i s))).
  assert (stable : ∀ k s', (∀ j, In j (parts_of s') → PositiveMap.mem j T = true) →
    interpret D k s' = interpret (update D i (interpret D i s)) k s' ∧
    ∀ j, In j (parts_of s') → PositiveMap.mem j (PositiveMap.add i s T) = true).
  { intros k s' closed. split.
    - destruct s'; simpl in *; f_equal; [apply map_ext_in; intros j ?|];
        compare_variables; enough (PositiveMap.mem i T = true) by congruence; subst; auto.
    - intros j ?%closed. rewrite PositiveMap.mem_find, PositiveMap.gso, <- PositiveMap.mem_find; congruence. }
  intros k s'. unfold update at 1. destruct (Pos.eqb_spec k i) as [-> |].
  - rewrite PositiveMap.gss. intros [= <-]. now apply stable, forallb_forall.
  - rewrite PositiveMap.gso by assumption. intros [-> ?]%old. auto.
Qed.

Section Correct.
  Variables (r : rules) (T : table) (D : index → strict).
  Hypothesis table_modelled : models D T.

  (** * Types *)

  Lemma equal_permutation α β : Permutation α β → equal r α β.
  Proof.
    induction 1 as [|σ| σ τ α|]; eauto using equal_trans.
    - now apply (equal_meet r [σ] [σ]).
    - apply (equal_meet r ([τ] ∩ [σ]) ([σ] ∩ [τ])); auto using commutative.
  Qed.

  Lemma without_repeats_correct α : r = Uniform → equal r (map D α) (map D (without_repeats α)).
  Proof.
    intros U. induction α as [|i [|j β] IH]; auto.
    change (without_repeats (i :: j :: β))
      with (if (i =? j)%positive then without_repeats (j :: β) else i :: without_repeats (j :: β)).
    destruct (Pos.eqb_spec i j) as [-> |]; [|now apply (equal_meet r [D i] [D i])].
    eapply equal_trans, IH. apply (equal_meet r ([D j] ∩ [D j]) [D j]); auto using idempotent.
  Qed.

  Lemma uniform_correct : uniform r = true → r = Uniform.
  Proof. now destruct r. Qed.

  Lemma same_correct α β : same r α β = true → equal r (map D α) (map D β).
  Proof.
    assert (H : ∀ α, equal r (map D α) (map D (canonical r α))).
    { intros γ. eapply equal_trans; [apply equal_permutation, Permutation_map, IndexSort.Permuted_sort|].
      unfold canonical. destruct (uniform r) eqn:?; auto using without_repeats_correct, uniform_correct. }
    unfold same. destruct list_eq_dec as [E|]; [intros _ | discriminate].
    eapply equal_trans; [apply H|]. rewrite E. apply equal_sym, H.
  Qed.

  Lemma as_arrow_correct i α σ : as_arrow T i = Some (α, σ) → D i = map D α ⟶ D σ.
  Proof.
    unfold as_arrow. destruct PositiveMap.find as [[]|] eqn:E; intros [= <- <-]. now apply table_modelled in E.
  Qed.

  Lemma is_arrow_correct i α σ : is_arrow r T i α σ = true → equal r [map D α ⟶ D σ] [D i].
  Proof.
    unfold is_arrow. intros; succeeded. erewrite (as_arrow_correct i) by eassumption.
    auto using equal_arrow, same_correct.
  Qed.

  Lemma numeral_at_correct i σ : numeral_at r T i = Some σ → equal r [[[D σ] ⟶ D σ] ⟶ [D σ] ⟶ D σ] [D i].
  Proof.
    unfold numeral_at. destruct (as_arrow T i) as [[α φ]|] eqn:outer; [|discriminate].
    destruct (as_arrow T φ) as [[β τ]|] eqn:inner; intros; succeeded; [|discriminate].
    assert (equal r [[D σ] ⟶ D σ] [D φ]).
    { rewrite (as_arrow_correct _ _ _ inner). apply equal_arrow; auto. now apply (same_correct [σ]). }
    rewrite (as_arrow_correct _ _ _ outer). apply equal_arrow; auto.
    eapply equal_trans, (same_correct [φ]); eassumption.
  Qed.

  Lemma is_instance_correct parts general special :
    is_instance r T parts general special = true → ∃ θ, equal r [instance θ (D general)] [D special].
  Proof.
    unfold is_instance. generalize (fold_right (λ '(i, j), PositiveMap.add i j) (PositiveMap.empty index) parts).
    intros image [respected root]%andb_prop. rewrite forallb_forall in respected.
    pose (θ p := match PositiveMap.find p image with Some j => D j | None => Atom p end). exists θ.
    enough (∀ σ i j, D i = σ → PositiveMap.find i image = Some j → equal r [instance θ σ] [D j])
      by (succeeded; eauto).
    clear root. induction σ as [p|α σ IHα IHσ] using strict_induction; intros i j E found;
      specialize (respected _ (PositiveMap.elements_correct _ _ found)); simpl in respected;
      destruct (PositiveMap.find i T) as [s|] eqn:entry; try discriminate;
      apply table_modelled in entry as [entry _]; rewrite entry in E; destruct s as [|β τ]; try discriminate.
    - injection E as <-. simpl. unfold θ. now rewrite found.
    - injection E as <- <-. destruct traverse eqn:members; [|discriminate]. succeeded.
      eapply equal_trans, is_arrow_correct, respected. apply equal_arrow; eauto.
      apply traverse_correct in members. clear - members IHα.
      induction members; simpl in *; auto. inversion IHα; subst. apply (equal_meet r [_] [_]); eauto.
  Qed.

  (** * Bases *)

  Definition meaning (Γ : context) : basis := λ x, option_map (map D) (lookup Γ x).

  Lemma declares_correct Γ x : declares Γ x = false ↔ x ∉ (meaning Γ).
  Proof. unfold declares, meaning. now destruct lookup. Qed.

  Lemma for_declared f Γ : forallb f (map fst Γ) = true → ∀ x, declares Γ x = false ∨ f x = true.
  Proof.
    unfold declares. induction Γ as [|[y α] Γ IH]; simpl; intros H x; succeeded; auto.
    destruct (Pos.eqb_spec x y); subst; auto.
  Qed.

  Lemma add_correct Γ x α Γ' :
    add Γ x α = Some Γ' → x ∉ (meaning Γ) ∧ ∀ y, (meaning Γ ,, x ∶ map D α) y = meaning Γ' y.
  Proof.
    unfold add. intros; succeeded. split; [now apply declares_correct|].
    intros y. unfold meaning, declare. simpl. now compare_variables.
  Qed.

  Lemma take_correct Γ x α Γ' :
    take Γ x = Some (Γ', α) → x ∉ (meaning Γ') ∧ ∀ y, meaning Γ y = (meaning Γ' ,, x ∶ map D α) y.
  Proof.
    unfold take. destruct (lookup Γ x) eqn:found; intros [= rest ->].
    assert (H : ∀ y, lookup Γ' y = update (lookup Γ) x None y).
    { subst Γ'. clear. intros y. induction Γ as [|[z β] Γ IH]; simpl; [compare_variables|].
      destruct (Pos.eqb_spec z x); simpl; rewrite IH; unfold update; simpl; compare_variables. }
    unfold meaning, declare. split; [|intros y; unfold update]; rewrite H; compare_variables; auto.
    subst y. now rewrite found.
  Qed.

  Lemma side_by_side_correct Γ Δ Γ' : side_by_side Γ Δ = Some Γ' →
    disjoint (meaning Γ) (meaning Δ) ∧ ∀ x, (meaning Γ ⊎ meaning Δ) x = meaning Γ' x.
  Proof.
    unfold side_by_side. destruct forallb eqn:H; intros [= <-]. split; intros x.
    - rewrite <- !declares_correct, <- (negb_true_iff (declares Δ x)). apply (for_declared _ _ H).
    - clear H. unfold join, meaning. induction Γ as [|[y α] Γ IH]; simpl; auto. now destruct (x =? y)%positive.
  Qed.

  Lemma same_variables_correct Γ Δ : same_variables Γ Δ = true → same_domain (meaning Γ) (meaning Δ).
  Proof.
    intros [H H']%andb_prop x. rewrite <- !declares_correct.
    destruct (for_declared _ _ H x), (for_declared _ _ H' x); intuition congruence.
  Qed.

  Lemma lookup_retype f Γ x : lookup (retype f Γ) x = option_map (f x) (lookup Γ x).
  Proof. induction Γ as [|[y α] Γ IH]; simpl; auto. destruct (Pos.eqb_spec x y); subst; auto. Qed.

  Lemma intersect_correct Γ Δ Γ' : intersect Γ Δ = Some Γ' →
    same_domain (meaning Γ) (meaning Δ) ∧ ∀ x, (meaning Γ ⊓ meaning Δ) x = meaning Γ' x.
  Proof.
    unfold intersect. destruct same_variables eqn:H; intros [= <-]. apply same_variables_correct in H.
    split; auto. intros x. specialize (H x). unfold meet, meaning in *. rewrite lookup_retype.
    destruct (lookup Γ x), (lookup Δ x); simpl in *; rewrite ?map_app; intuition congruence.
  Qed.

  (** * Rules *)

  Let types (N : term) (d : derivation) (Δ : context) := typed r (meaning Δ) N (D (type_of d)).

  Lemma intersect_all_correct N premises Δs : Forall2 (types N) premises Δs → ∀ Δ, intersect_all Δs = Some Δ →
    ∃ Δ', each r Δ' N (map D (map type_of premises)) ∧ ∀ x, Δ' x = meaning Δ x.
  Proof.
    induction 1 as [|d Δ1 premises Δs first rest IH]; [discriminate|]. intros Δ H. simpl in H. destruct rest.
    - succeeded. eexists. split; [apply Last, first | reflexivity].
    - destruct intersect_all as [Δ2|]; [|discriminate].
      destruct (IH _ eq_refl) as (Δ' & ? & E). apply intersect_correct in H as [domain both].
      exists (meaning Δ1 ⊓ Δ'). split; [apply Next; auto|]; intros v.
      + now rewrite E.
      + rewrite <- both. unfold meet. now rewrite E.
  Qed.

  Lemma check_argument_correct check_N N α premises Δ :
    (∀ d Δ, check_N d = Some Δ → types N d Δ) → check_argument r check_N α premises = Some Δ →
    ∃ Δ' α', argument r Δ' N α' ∧ equal r (map D α) α' ∧ ∀ x, Δ' x = meaning Δ x.
  Proof.
    intros correct. unfold check_argument. destruct traverse as [Δs|] eqn:checked; [|discriminate].
    assert (all : Forall2 (types N) premises Δs).
    { apply traverse_correct in checked. induction checked; auto. }
    clear checked. destruct same eqn:E; [|clear E; destruct same eqn:E; [|discriminate]];
      apply same_correct, equal_sym in E; intros H.
    - destruct (intersect_all_correct _ _ _ all _ H) as (? & ? & ?). eauto 6 using Used.
    - destruct all as [|d Δ₀ premises Δs first rest]; [discriminate|]. destruct Δs.
      + inversion rest; subst. injection H as <-. do 2 eexists. split; [eapply Unused, first | split; auto].
        destruct r; auto. intros x. unfold top, meaning. rewrite lookup_retype. now destruct lookup.
      + succeeded. edestruct intersect_all_correct as (? & ? & ?); eauto 6 using Used.
  Qed.

  Lemma typed_equal Γ M σ τ : typed r Γ M σ → equal r [σ] [τ] → typed r Γ M τ.
  Proof. intros H E. apply (Laws r Γ Γ M σ); auto. intros x. now destruct (Γ x). Qed.

  Definition knows (known : PositiveMap.t index) (body : positive → term) : Prop :=
    ∀ name σ, PositiveMap.find name known = Some σ → typed r ∅ (body name) (D σ).

  Lemma check_correct known body : knows known body →
    ∀ M d Γ, check r T known M d = Some Γ → types (unfold body M) d Γ.
  Proof.
    intros lemmas. induction M; intros [[] σ premises] Γ H; try discriminate H; simpl in H; succeeded;
      repeat match goal with
      | IH : ∀ d Γ, check _ _ _ ?M d = _ → _, H : check _ _ _ ?M _ = _ |- _ => apply IH in H
      | IH : ∀ d Γ, check _ _ _ ?M d = _ → _, H : check_argument _ (check _ _ _ ?M) _ _ = _ |- _ =>
          apply (check_argument_correct _ _ _ _ _ IH) in H as (Δ' & α' & premises_N & same_type & same_basis)
      end; unfold types in *; cbn [unfold type_of].
    - (* Ax *) eapply typed_pointwise; [apply Ax|]. intros y. unfold meaning, declare. simpl. now compare_variables.
    - (* →I *) edestruct take_correct; eauto. eapply typed_equal, is_arrow_correct; eauto.
      eauto using ArrowI, typed_pointwise.
    - (* →E *) apply side_by_side_correct in H as [apart joined].
      eapply typed_pointwise; [eapply ArrowE with (3 := premises_N); [|eapply typed_equal; [eassumption|]] | ].
      + intros x. now rewrite same_basis.
      + erewrite as_arrow_correct by eassumption. auto using equal_arrow.
      + intros x. rewrite <- joined. unfold join. now rewrite same_basis.
    - (* Thin *) apply add_correct in H as [? added]. eapply typed_pointwise, added. apply Thin; auto.
      destruct α; auto using uniform_correct.
    - (* Cont *) apply add_correct in H as [? added]. eapply typed_pointwise, added. rewrite map_app.
      edestruct (λ Γ, take_correct Γ y) as [new_y E_y]; [eassumption|].
      edestruct (λ Γ, take_correct Γ z) as [new_z E_z]; [eassumption|].
      rewrite E_y in new_z. unfold declare in new_z. compare_variables. apply Cont; auto.
      eapply typed_pointwise; [eassumption|]. intros v. rewrite E_z. unfold declare at 1 2, update. now rewrite E_y.
    - (* Subst *) apply side_by_side_correct in H as [apart joined].
      edestruct take_correct as [new taken]; [eassumption|].
      eapply typed_pointwise; [eapply Subst with (1 := new) (4 := premises_N) | ].
      + intros v. now rewrite same_basis.
      + eapply Laws; [| apply equal_refl | eassumption]. intros v. rewrite taken. unfold declare.
        compare_variables. match goal with |- match ?declared with _ => _ end => now destruct declared end.
      + intros v. rewrite <- joined. unfold join. now rewrite same_basis.
    - (* Def *) edestruct is_instance_correct as [θ E]; [eassumption|].
      eapply typed_equal, E. apply Def_admissible. auto.
    - (* Num *) eapply typed_equal, numeral_at_correct; [|eassumption].
      rewrite uniform_correct by assumption. apply Num_admissible.
  Qed.

  Lemma check_lemmas_correct definitions : ∀ known body lemmas known', knows known body →
    check_lemmas r T known definitions lemmas = Some known' → knows known' (fold_left define definitions body).
  Proof.
    induction definitions as [|[name M] definitions IH]; simpl; intros known body lemmas known' old H; succeeded; auto.
    revert H. apply IH. intros other σ. compare_variables.
    - subst. rewrite PositiveMap.gss. intros [= <-]. eapply (check_correct known body old M _ []). assumption.
    - rewrite PositiveMap.gso; auto.
  Qed.
End Correct.

Theorem certified r c definitions query :
  certifies r c definitions query = true → typeable r (expand definitions query).
Proof.
  unfold certifies. destruct tabulate as [T|] eqn:tabulated; [|discriminate].
  destruct check_lemmas eqn:?; [|discriminate]. destruct check eqn:?; [intros _ | discriminate].
  apply (tabulate_correct _ Atom) in tabulated as [D modelled]; [|intros i s; now rewrite PositiveMap.gempty].
  do 2 eexists. eapply (check_correct r T D); eauto. eapply check_lemmas_correct; eauto.
  intros name σ. now rewrite PositiveMap.gempty.
Qed.
