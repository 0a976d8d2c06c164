(** Substitution in plain terms, and which of them are strongly normalising. *)

From Coq Require Import List Relation_Operators.
From Rclc Require Export Spec.Lambda.

(** * Substitution

    Each law takes its result as a pointwise equation, which spares us the axiom of extensionality. *)

Lemma rename_rename t : ∀ f g h, (∀ i, f (g i) = h i) → rename f (rename g t) = rename h t.
Proof.
  induction t; intros f g h E; simpl; f_equal; auto.
  apply IHt. intros [|i]; simpl; auto.
Qed.

Lemma substitute_rename t : ∀ s f s', (∀ i, s (f i) = s' i) → substitute s (rename f t) = substitute s' t.
Proof.
  induction t; intros s f s' E; simpl; auto; f_equal; auto.
  apply IHt. intros [|i]; simpl; congruence.
Qed.

Lemma rename_substitute t : ∀ f s s', (∀ i, rename f (s i) = s' i) → rename f (substitute s t) = substitute s' t.
Proof.
  induction t; intros f s s' E; simpl; auto; f_equal; auto.
  apply IHt. intros [|i]; simpl; auto.
  rewrite <- E. unfold shift. now rewrite !(rename_rename _ _ _ (λ i, S (f i))).
Qed.

Lemma substitute_shift s t : substitute (prepend (Index 0) (λ i, shift (s i))) (shift t) = shift (substitute s t).
Proof. unfold shift. now erewrite substitute_rename, rename_substitute. Qed.

Lemma substitute_substitute t :
  ∀ s1 s2 s, (∀ i, substitute s1 (s2 i) = s i) → substitute s1 (substitute s2 t) = substitute s t.
Proof.
  induction t; intros s1 s2 s E; simpl; auto; f_equal; auto.
  apply IHt. intros [|i]; simpl; auto. now rewrite substitute_shift, E.
Qed.

Lemma rename_as_substitute t : ∀ f s, (∀ i, Index (f i) = s i) → rename f t = substitute s t.
Proof.
  induction t; intros f s E; simpl; auto; f_equal; auto.
  apply IHt. intros [|i]; simpl; auto. now rewrite <- E.
Qed.

Lemma substitute_identity t : ∀ s, (∀ i, s i = Index i) → substitute s t = t.
Proof.
  induction t; intros s E; simpl; auto; f_equal; auto.
  apply IHt. intros [|i]; simpl; auto. now rewrite E.
Qed.

Lemma instantiate_shift t u : instantiate (shift t) u = t.
Proof. unfold instantiate, shift. rewrite (substitute_rename _ _ _ Index); auto using substitute_identity. Qed.

(** * Reduction *)

Local Hint Constructors beta clos_refl_trans : core.
Notation betas := (clos_refl_trans plain beta).

Lemma beta_substitute t t' : beta t t' → ∀ s, beta (substitute s t) (substitute s t').
Proof.
  induction 1; intros s; simpl; auto.
  replace (substitute s (instantiate t u))
    with (instantiate (substitute (prepend (Index 0) (λ i, shift (s i))) t) (substitute s u)); auto.
  unfold instantiate. rewrite !(substitute_substitute t _ _ (prepend (substitute s u) s)); auto.
  - now intros [|i].
  - intros [|i]; [reflexivity | apply instantiate_shift].
Qed.

Lemma betas_under f t t' : (∀ t t', beta t t' → beta (f t) (f t')) → betas t t' → betas (f t) (f t').
Proof. induction 2; eauto. Qed.

Lemma betas_substitute t : ∀ s s', (∀ i, betas (s i) (s' i)) → betas (substitute s t) (substitute s' t).
Proof.
  induction t; intros s s' E; simpl; auto.
  - apply (betas_under Lam), IHt; auto. intros [|i]; simpl; auto.
    apply betas_under; auto. intros u u' step. unfold shift.
    rewrite !(rename_as_substitute _ S (λ i, Index (S i))); auto using beta_substitute.
  - apply rt_trans with (Apply (substitute s' t1) (substitute s t2)).
    + apply (betas_under (λ t, Apply t _)); auto.
    + apply (betas_under (Apply _)); auto.
Qed.

(** * Strong normalisation *)

Lemma SN_betas t t' : betas t t' → SN beta t → SN beta t'.
Proof. induction 1; auto. intros []; auto. Qed.

Lemma SN_preimage f t : (∀ t t', beta t t' → beta (f t) (f t')) → SN beta (f t) → SN beta t.
Proof.
  intros monotone H. remember (f t) as u eqn:E. revert t E.
  induction H as [u _ IH]. intros t ->. constructor. eauto.
Qed.

Lemma SN_no_loop {A} (step : A → A → Prop) a : step a a → ¬ SN step a.
Proof. intros loop H. induction H. eauto. Qed.

(** A variable applied to some terms. *)
Fixpoint neutral (t : plain) : Prop :=
  match t with Index _ => True | Lam _ => False | Apply t _ => neutral t end.

Lemma neutral_beta t t' : beta t t' → neutral t → neutral t'.
Proof. induction 1; simpl; tauto. Qed.

Lemma SN_neutral t : SN beta t → neutral t → ∀ u, SN beta u → SN beta (Apply t u).
Proof.
  induction 1 as [t _ IHt]. intros head. induction 1 as [u Hu IHu].
  constructor. inversion 1; subst; [contradiction | | auto].
  apply IHt; eauto using neutral_beta, SN_intro.
Qed.

(** [t] applied to [stack], whose first is the last argument. *)
Definition applied (t : plain) (stack : list plain) : plain := fold_right (λ u t, Apply t u) t stack.

Lemma beta_applied stack t t' : beta t t' → beta (applied t stack) (applied t' stack).
Proof. induction stack; simpl; auto. Qed.

Lemma beta_applied_inversion t u stack : ∀ v, beta (applied (Apply t u) stack) v →
  (∃ head, beta (Apply t u) head ∧ v = applied head stack) ∨
  (∃ stack', (∀ head, beta (applied head stack) (applied head stack')) ∧ v = applied (Apply t u) stack').
Proof.
  induction stack as [|w stack IH]; simpl; intros v step; eauto.
  inversion step as [| |? ? ? inner|? ? w']; subst.
  - now destruct stack.
  - destruct (IH _ inner) as [(head & ? & ->)|(stack' & ? & ->)]; eauto.
    right. exists (w :: stack'). simpl. auto.
  - right. exists (w' :: stack). simpl. auto.
Qed.

(** A redex at the head is harmless if its argument is, even when it discards that. *)
Lemma SN_expansion u : SN beta u →
  ∀ t stack, SN beta (applied (instantiate t u) stack) → SN beta (applied (Apply (Lam t) u) stack).
Proof.
  induction 1 as [u _ IHu]. intros t stack H.
  remember (applied (instantiate t u) stack) as v eqn:E. revert t stack E.
  induction H as [v Hv IHv]. intros t stack ->. apply SN_intro in Hv.
  constructor. intros w step.
  destruct (beta_applied_inversion _ _ _ _ step) as [(head & inner & ->)|(stack' & ? & ->)]; eauto.
  inversion inner as [| |? ? ? body|]; subst; auto.
  - inversion body; subst. eapply IHv; [|reflexivity]. now apply beta_applied, beta_substitute.
  - apply IHu; auto. revert Hv. apply SN_betas, (betas_under (λ t, applied t stack)); auto using beta_applied.
    apply betas_substitute. intros [|i]; simpl; auto.
Qed.
